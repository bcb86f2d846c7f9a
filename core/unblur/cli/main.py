"""The `unblur` command."""

import os
import signal
import sys
from argparse import Namespace
from collections import Counter
from contextlib import closing, nullcontext
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from ..errors import ArgumentError, UnblurError
from ..files.catalogue import format_by_name, format_by_option
from ..files.kernel import read_kernel
from ..jobs.batch import passed_over, run_tasks, summary, with_same_blur
from ..jobs.file import Job
from ..jobs.names import identity
from ..jobs.outcome import PASSED_OVER
from ..jobs.tasks import STREAM, Task, check_output, many_tasks, single_task
from ..options import Settings
from ..plots.result import ResultPlot
from ..report.folder import FolderReport
from . import streams
from .arguments import parse_arguments
from .report import complain, print_outcome, progress_bar

_SOME_FAILED, _INTERRUPTED = 1, 130


def main(argv: list[str] | None = None) -> int:
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    streams.allow_any_name()
    try:
        arguments = parse_arguments(argv)
        piped = arguments.from_stream or arguments.output == STREAM
        with TemporaryDirectory(prefix="unblur-") if piped else nullcontext("") as spool:
            return _run(arguments, Path(spool))
    except UnblurError as error:
        complain(str(error))
        return error.exit_status
    except KeyboardInterrupt:
        complain("interrupted. Finished files are whole, and the same command does the rest.")
        return _INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _SOME_FAILED
    except OSError as error:
        complain(
            f"{error.filename or 'standard output'}: {error.strerror}. Check the name and the permissions."
        )
        return _SOME_FAILED


def _run(arguments: Namespace, spool: Path) -> int:
    options = {name.replace("_", "-"): value for name, value in vars(arguments).items()}
    settings = Settings.of_options(options, read_kernel(arguments.kernel) if arguments.kernel else None)
    single = len(arguments.inputs) == 1 and (arguments.from_stream or not arguments.inputs[0].is_dir())
    tasks = [_single_task(arguments, spool)] if single else _many_tasks(arguments)
    plot = _plot(arguments, single, tasks[0])
    report = FolderReport(arguments.report, tasks, arguments.overwrite) if arguments.report else None
    observe = plot.observe if plot else None
    job = Job(
        settings,
        arguments.linear,
        arguments.region,
        arguments.overwrite,
        observe,
        arguments.quality,
        arguments.keep_dates,
    )
    if arguments.same_blur:
        with progress_bar("Measuring") as progress:
            job = with_same_blur(tasks, job, arguments.jobs, progress)
    job = replace(job, glimpses=bool(report))

    statuses: Counter[str] = Counter()
    others = []
    with (
        report or nullcontext(),
        progress_bar("Restoring" if arguments.output else "Measuring") as progress,
        closing(run_tasks(tasks, job, arguments.jobs, progress)) as outcomes,
    ):
        for outcome in outcomes:
            if report:
                report.add(outcome)
            print_outcome(outcome, arguments.json)
            statuses[outcome.counted_as] += 1
            others += [outcome] * (outcome.status == PASSED_OVER)
    if not single:
        for line in (*passed_over(others), summary(statuses)):
            complain(line)
        return _SOME_FAILED if statuses["failed"] else 0
    if outcome.error:
        return outcome.error.exit_status
    if outcome.task.to_stream and outcome.task.target:
        streams.send_output(outcome.task.target)
    if plot:
        plot.save()
    return 0


def _single_task(arguments: Namespace, spool: Path) -> Task:
    output, from_stream = arguments.output, arguments.from_stream
    if output and output != STREAM and _means_folder(output):
        if from_stream:
            raise ArgumentError(f"{output} is a folder, and standard input has no name. Give -o a file's.")
        return _many_tasks(arguments)[0]
    spooled = streams.output_path(spool) if output == STREAM else None
    source = streams.save_input(spool) if from_stream else arguments.inputs[0]
    if spooled or not output:
        task = Task(source, spooled, format_by_option(arguments.format), to_stream=bool(spooled))
    else:
        task = single_task(source, Path(output), arguments.overwrite, arguments.format)
    return replace(task, from_stream=from_stream)


def _many_tasks(arguments: Namespace) -> list[Task]:
    output = Path(arguments.output) if arguments.output else None
    if output and (
        arguments.output == STREAM or (format_by_name(output) and not _means_folder(arguments.output))
    ):
        raise ArgumentError(
            f"-o {output} names one file, but there are several pictures. Name a folder, such as restored/."
        )
    return many_tasks(
        arguments.inputs,
        output,
        arguments.pattern,
        arguments.recursive,
        arguments.overwrite,
        arguments.format,
    )


def _means_folder(name: str) -> bool:
    return name.endswith(("/", os.sep)) or Path(name).is_dir()


def _plot(arguments: Namespace, single: bool, task: Task) -> ResultPlot | None:
    if not arguments.plot:
        return None
    if not single:
        raise ArgumentError("--plot draws one picture. Name one input file.")
    if identity(arguments.plot) in (identity(path) for path in (task.source, task.target) if path):
        raise ArgumentError(f"{arguments.plot} is the input or the output. Give --plot a name of its own.")
    check_output(arguments.plot, arguments.overwrite)
    return ResultPlot(arguments.plot)
