"""The Predictive page: inspection policies for systems whose wear is measured."""
