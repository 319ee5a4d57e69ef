"""97fae3a's slider, which does its own computing."""

import pandas as pd

from renbi import RENBI
from renbi_book.released.experiments import list_curves
from renbi_book.released.study import Study
from renbi_book.showing.slider import show_slider


def show(study: Study, length: int) -> None:
    curves = list_curves(study)
    train, probe = study.split()
    user = study.example_user(train)
    lists = pd.concat(
        RENBI(a).fit(train).recommend(user).assign(user=user, a=a) for a in curves["a"].unique()
    )
    show_slider(curves[curves["length"] == length], lists, train, probe, user)
