"""The noise that a network keeps.

Noise is the correlation of the waves that leave the ports (`emission`). A network that was solved,
`derived` or `deembedded` does not work it out, but keeps an `origin` that can, and `history` looks
after the chain of them. `export` turns it into noise parameters, for a table or a file.
"""
