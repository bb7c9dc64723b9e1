"""The estimators and classifiers, set against each other over many runs."""
