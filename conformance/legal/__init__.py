"""Judgements on single replies. They make no calls, and raise Violation."""
