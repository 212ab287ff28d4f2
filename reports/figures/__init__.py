"""Each figure, as a function of the rows of a station or a study. Importing one loads matplotlib."""
