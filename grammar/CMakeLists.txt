# The parsers are generated into the build folder.
