name: lispec
on: [push, pull_request]

jobs:
  conformance:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - name: Build the interpreter
        run: make
      - name: Install lispec
        run: cargo install --locked --git "$LISPEC_URL" --rev "$LISPEC_COMMIT" lispec
        env:
          LISPEC_URL: ${{ vars.LISPEC_URL }}
          LISPEC_COMMIT: ${{ vars.LISPEC_COMMIT }}
      - name: The specification
        run: lispec check
      - name: Generated programs
        run: lispec fuzz --seed 1 --time 60 --out findings
      - name: Keep the findings
        if: failure()
        uses: actions/upload-artifact@v4
        with:
          name: findings
          path: findings
