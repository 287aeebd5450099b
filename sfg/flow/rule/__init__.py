"""Mason's rule as a textbook gives it: paths, loops, Δ and the working. It is there to be read."""
