"""Signal-flow graphs and their solvers. Nothing here knows of microwaves."""
