"""Strategies that change the mix: their rules, their training, their trials and their stored form."""
