import random

import numpy as np

from cliquegpu.inputs.fields import Fields


def test_fields_and_numbers_match_plain_python():
    choose = random.Random(0)
    for _ in range(300):
        lines = [
            "".join(choose.choices("0123456789" * 3 + "   /:é\0e", k=choose.randrange(30)))
            for _ in range(choose.randrange(1, 6))
        ]
        fields = Fields("".join(f"{line}\n" for line in lines).encode())
        words = " ".join(lines).split()
        assert fields.counts.tolist() == [len(line.split()) for line in lines]
        assert fields.as_integers(np.arange(len(words))).tolist() == [
            int(word) if word.isdigit() and len(word) <= 24 and int(word) < 92 * 10**17 else -1
            for word in words
        ]
        for number in np.flatnonzero(fields.counts):
            assert fields.of_line(number) == lines[number].split()
