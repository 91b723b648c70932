"""`--help`, with examples first and the options grouped by purpose."""

import click

_GROUPS = {
    "Output": (
        "--format --output --stats --labels --steps --provisional --fragment --on-action "
        "--print-query --no-plots"
    ),
    "Limits": "--max-answers --max-triples --max-time --max-requests --parallel --timeout --limit",
    "Where the data is": "--data --endpoint --tpf --via --mirror --base",
    "What counts as an answer": "--standard --paths --max-paths --scope --reach",
    "How to search": "--plan --algorithm --heuristic --one-ended --greedy",
    "Reading files": "--skip-bad --fetch-contexts --context",
    "Network and cache": "--offline --no-cache --keep-private --ignore-robots --allow-private",
    "General": "--config --version --help",
}
_OWN = "Options"
"""Those that only one command has, which come first."""

EXAMPLES = {
    "app": ("", "demo/coauthors", "--data books.ttl", "--endpoint https://example.org/sparql"),
    "demo": ("", "demo/trade"),
    "run": (
        "demo/coauthors --max-answers 5",
        "query.rq --data books.ttl -o answers.csv",
        "'wd:Q42 wdt:P31/wdt:P279*' --labels",
    ),
    "explain": ("demo/coauthors", "query.rq --data books.ttl"),
    "overview": ("--data books.ttl", "--endpoint https://example.org/sparql"),
    "find": ("Douglas Adams", "Emma --data books.ttl"),
    "connect": ("'Douglas Adams' 'Alan Turing'", "Emma Dracula --data books.ttl --routes 3"),
    "resume": ("", "--list"),
    "compare": ("demo/coauthors --parallel 10,40 --max-answers 50 -o curves.csv",),
    "serve": ("books.ttl", "books.ttl --port 0 --latency 0.2 --long-tail"),
    "cache": ("", "clear"),
    "login": ("https://pod.example/profile/card#me", ""),
    "logout": ("https://pod.example/profile/card#me", ""),
    "completion": (
        "bash >> ~/.bashrc",
        "zsh >> ~/.zshrc",
        "fish > ~/.config/fish/completions/ldtui.fish",
    ),
}


class GroupedCommand(click.Command):
    def __init__(self, name: str, plain: click.Command) -> None:
        super().__init__(
            name,
            plain.context_settings,
            plain.callback,
            [*plain.params],
            help=plain.help,
            epilog=plain.epilog,
        )

    def format_help(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        self.format_usage(ctx, formatter)
        self.format_help_text(ctx, formatter)
        with formatter.section("Examples"):
            for arguments in EXAMPLES[self.name or ""]:
                formatter.write(f"  {ctx.command_path} {arguments}".rstrip() + "\n")
        self.format_epilog(ctx, formatter)
        self.format_options(ctx, formatter)

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        records = {
            max(option.opts, key=len): record
            for option in self.get_params(ctx)
            if isinstance(option, click.Option) and (record := option.get_help_record(ctx))
        }
        grouped = {
            title: [records.pop(flag) for flag in flags.split() if flag in records]
            for title, flags in _GROUPS.items()
        }
        for title, rows in {_OWN: list(records.values()), **grouped}.items():
            if rows:
                with formatter.section(title):
                    formatter.write_dl(rows, col_max=24)
