"""What both readers stand on: a file's bytes, numbers and options, and the words of headings."""
