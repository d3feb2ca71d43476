"""Layouts of aisles: VDMA LIF files, openTCS plant models and tables of edges."""
