"""How every benchmark takes a time."""

import time


def best_time(job, seconds=1.5, fewest=3):
    """The shortest of at least ``fewest`` runs after one to warm up, and the last result."""
    result = job()
    times = []
    while len(times) < fewest or sum(times) < seconds:
        del result
        start = time.perf_counter()
        result = job()
        times.append(time.perf_counter() - start)
    return min(times), result


def print_table(headings, rows):
    print("| " + " | ".join(headings) + " |")
    print("|" + "---|" * len(headings))
    for row in rows:
        print("| " + " | ".join(row) + " |", flush=True)
    print()


def ms(seconds):
    value = 1e3 * seconds
    return f"{value:,.0f} ms" if value >= 100 else f"{value:.3g} ms"
