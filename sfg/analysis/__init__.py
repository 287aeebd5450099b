"""Answers about networks and circuits. Each function takes anything that serves as a block."""
