"""Systems of unlike parts, and lives that carry the doubt of their fit."""
