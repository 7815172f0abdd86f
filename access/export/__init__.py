"""States as plain files, with readers for C and Fortran."""
