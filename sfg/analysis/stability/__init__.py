"""Does the circuit oscillate inside?"""
