"""Fig. 1 and Eq. (1)."""

from fractions import Fraction

import numpy as np
import pandas as pd

from renbi_book.showing import diagrams, page


def flow(a: np.ndarray, to_users: np.ndarray, w: np.ndarray) -> None:
    page.figure(
        [
            diagrams.flow(a, "(a) The start", np.eye(3, dtype=int) * Fraction(1)),
            diagrams.flow(a, "(b) After the step to the users", to_users),
            diagrams.flow(a, "(c) After the step back", w),
            diagrams.projection(w, "(d) Objects that share a user", weighted=False),
            diagrams.projection(w, "(e) The share that each passes on", weighted=True),
        ],
        "Fig. 1. Resource allocation between objects (squares) and users (circles). Panels (d) and "
        "(e) leave the users out, and show the two steps as one.",
        "figure-1",
        "A network of three objects and four users.",
    )
    page.write(
        f"Follow $x$ to $y$. Each user of $x$ gets {Fraction(1, int(a[0].sum()))} of it. Those who "
        f"also have $y$ split that among their own objects, and $y$ receives {w[1, 0]} of $x$."
    )


def matrix(w: np.ndarray) -> None:
    table = pd.DataFrame(w.astype(str), columns=["from x", "from y", "from z"])
    table.insert(0, "Receiver", ["x′", "y′", "z′"])
    page.table(table, "Eq. (1). The matrix W of Fig. 1, in exact fractions.", "equation-1")
    page.write(f"Here $y$ gives {w[0, 1]} to $x$, and gets {w[1, 0]} back.")
