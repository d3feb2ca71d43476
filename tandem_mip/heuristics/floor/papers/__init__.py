"""The papers' methods, with their own steps and parameters."""
