"""What does a two-port do between a source and a load, and how is it matched?"""
