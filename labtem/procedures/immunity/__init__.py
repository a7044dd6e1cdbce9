"""Radiated immunity: does the EUT keep working in a known field?"""
