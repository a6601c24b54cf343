"""From the evidence on single lasers to a verdict on a module. It makes no fit of its own."""
