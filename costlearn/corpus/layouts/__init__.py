"""The ways in which tools and public corpora say what each recording holds: a module for each family."""
