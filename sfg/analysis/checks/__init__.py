"""Is it lossless, reciprocal, passive and matched, and does scikit-rf agree?"""
