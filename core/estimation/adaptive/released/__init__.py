"""The adaptive estimator of release 0.1.0, kept so that its model files give the same loads."""
