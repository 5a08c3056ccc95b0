"""The Master File's rules: frozen dataclasses and today's date in, findings and values out."""
