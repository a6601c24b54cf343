"""Tables of life-test results, in the layouts that people keep."""
