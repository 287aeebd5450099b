"""How noisy is it, and which block is to blame?"""
