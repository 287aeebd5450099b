"""Why is the answer what it is?"""
