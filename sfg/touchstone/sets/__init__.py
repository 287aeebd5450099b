"""Files that hold many networks: MDIF, CITI, and folders of files."""
