"""Comments that change what the numbers mean: headings, references and a solver's remarks."""
