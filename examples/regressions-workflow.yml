name: regressions
on: pull_request

jobs:
  fuzz:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 2
      - name: Build this commit and the last
        run: |
          git worktree add ../last HEAD^
          make -C ../last
          make
      - name: Install lispec
        run: cargo install --locked --git "$LISPEC_URL" --rev "$LISPEC_COMMIT" lispec
        env:
          LISPEC_URL: ${{ vars.LISPEC_URL }}
          LISPEC_COMMIT: ${{ vars.LISPEC_COMMIT }}
      - name: Compare them
        run: lispec fuzz tests --dialect none --time 60 --out findings --reference ../last/lisp -- ./lisp
      - name: Keep the findings
        if: failure()
        uses: actions/upload-artifact@v4
        with:
          name: findings
          path: findings
