import pandas as pd


def log():
    """A synthetic log of three tastes. Arithmetic makes it, so that no generator can change it."""
    rows = [
        (f"u{u}", i, 1 + (u * i + u + i) % 5, 10**9 + (u * 7919 + i * 104729) % 5003)
        for u in range(60)
        for i in range(40)
        if (u * u * 31 + i * i * 17 + u * i * 13) % 101 < (70 if i % 3 == u % 3 else 25) - i * 0.6
    ]
    return pd.DataFrame(rows, columns=["user", "item", "rating", "timestamp"])
