# The smrcheck executable.
