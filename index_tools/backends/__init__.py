"""Where an index lives: on a cluster or in a folder, behind one protocol."""
