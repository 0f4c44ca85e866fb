"""Whole-number arithmetic that rounds to a chosen side."""


def divide_up(number: int, divisor: int) -> int:
    return -(-number // divisor)


def power_of_ten_up_to(number: int) -> int:
    return int(10 ** (len(str(number)) - 1))
