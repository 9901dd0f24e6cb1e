"""Jobs, their isolation, campaigns, the store, and Dask."""
