"""Gaussian-process surrogates of expensive analyses. Only this package needs scikit-learn."""
