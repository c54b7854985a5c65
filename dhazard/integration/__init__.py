"""A job as a plan of integrals, and from that the rates of one block of sites. No Dask, and no files."""
