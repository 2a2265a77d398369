"""Each chart is a module whose `draw(subject)` yields figures, none taller than a printed page.

A template asks for one by its module's name.
"""
