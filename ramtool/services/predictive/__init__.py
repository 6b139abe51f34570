"""Inspection policies for systems whose wear is measured."""
