"""`learn`: rounds of rendition, judging and tuning, with model listeners in the place of people."""
