"""What both readers stand on: a file's bytes, its numbers, its options and the words of headings."""
