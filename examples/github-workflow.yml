name: lispec
on: [push, pull_request]

jobs:
  conformance:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - name: Build the interpreter
        run: make
      - name: Restore lispec
        id: lispec
        uses: actions/cache/restore@v4
        with:
          path: ~/.cargo/bin/lispec
          key: lispec-${{ runner.os }}-${{ runner.arch }}-${{ vars.LISPEC_COMMIT }}
      - name: Install Rust and lispec
        if: steps.lispec.outputs.cache-hit != 'true'
        run: |
          rustup toolchain install stable --profile minimal --no-self-update
          cargo +stable install --locked --git "$LISPEC_URL" --rev "$LISPEC_COMMIT" lispec
        env:
          LISPEC_URL: ${{ vars.LISPEC_URL }}
          LISPEC_COMMIT: ${{ vars.LISPEC_COMMIT }}
      - name: Save lispec, even if a later step fails
        if: steps.lispec.outputs.cache-hit != 'true'
        uses: actions/cache/save@v4
        with:
          path: ~/.cargo/bin/lispec
          key: ${{ steps.lispec.outputs.cache-primary-key }}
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
