"""The sheet functions, a module for each family. Every module here is loaded on import."""
