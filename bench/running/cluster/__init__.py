"""Work on Dask: whole runs for `compare`, and a tree's nodes for `solve`."""
