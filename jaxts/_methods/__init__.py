"""One public function and one frozen result type per method."""
