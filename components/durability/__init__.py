"""The figures and tables of the Durability page."""
