"""Compiling, lanes, threads and the eigensolvers."""
