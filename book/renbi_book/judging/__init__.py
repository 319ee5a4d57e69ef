"""From rows of results to verdicts on the paper, and to the findings behind the answer."""
