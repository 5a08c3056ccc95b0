from django import template

from usage.rules import adder_words

register = template.Library()
register.filter("unit_of", adder_words.unit_of)
register.filter("per_use", adder_words.per_use)
register.filter("figure_of", adder_words.figure_of)
register.filter("in_words", adder_words.in_words)
