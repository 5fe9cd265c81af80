"""The Spark driver of `t2t-datagen --runner=spark`, which starts it with spark-submit.

It connects back to that command and takes one line of JSON for each stage: a command line, variables and task ids.
Spark schedules and retries the tasks. No text passes through Spark or this file; the tasks share a file system.
"""

import functools
import json
import os
import queue
import re
import signal
import socket
import subprocess
import threading

from py4j.protocol import Py4JError
from pyspark import SparkContext

# Around a task's own message, so that it can be found in Spark's report of the failure.
BEGIN, END = "<t2t-message>", "</t2t-message>"
KEPT_CHARACTERS = 3000


def run_task(command, variables, task_id):
    # Most proxy variables have two spellings, and this machine's must not outweigh the other one.
    replaced = {name.lower() for name in variables}
    env = {name: value for name, value in os.environ.items() if name.lower() not in replaced}
    try:
        done = subprocess.run(
            [*command, f"--task_id={task_id}"],
            check=False,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            env={**env, **variables},
        )
    except OSError as error:
        raise RuntimeError(f"{BEGIN}{socket.gethostname()} cannot run {command[0]}: {error.strerror}.{END}") from None
    if done.returncode != 0:
        raise RuntimeError(f"{BEGIN}Task {task_id} failed on {socket.gethostname()}: {why_failed(done)}{END}")


def why_failed(done):
    said = re.split(r"^t2t-datagen: ", done.stderr.decode(errors="replace"), flags=re.MULTILINE)[-1].strip()
    # Our errors give their cause first, and a crash of Node gives it last.
    if len(said) > 2 * KEPT_CHARACTERS:
        said = f"{said[:KEPT_CHARACTERS]}\n...\n{said[-KEPT_CHARACTERS:]}"
    if done.returncode > 0:
        return said or f"It ended with status {done.returncode}."
    hint = " The machine may have run out of memory." if done.returncode == -signal.SIGKILL else ""
    return f"It was ended by a signal ({signal.strsignal(-done.returncode)}).{hint}\n{said}".strip()


def failure(error):
    """A task's own message, or else Spark's whole report."""
    _, mark, message = str(error).rpartition(f"RuntimeError: {BEGIN}")
    return {"message": message.partition(END)[0]} if mark else {"report": str(error)}


def without_executor_env(variables, context):
    """What spark.executorEnv sets was chosen for the executors, so it stays."""
    chosen = {key.lower() for key, _ in context.getConf().getAll()}
    return {name: value for name, value in variables.items() if f"spark.executorenv.{name.lower()}" not in chosen}


def main():
    port, secret = os.environ["T2T_SPARK_CALLBACK"].split(":")
    channel = socket.create_connection(("127.0.0.1", int(port)))
    context = SparkContext(appName="t2t-datagen")
    context.setLogLevel("WARN")
    channel.sendall(f"{secret}\n".encode())
    requests = queue.Queue()

    def listen():
        try:
            for line in channel.makefile(encoding="utf-8"):
                requests.put(json.loads(line))
        finally:
            # The command is done, or was killed. Either way no task may go on.
            context.cancelAllJobs()
            requests.put(None)

    threading.Thread(target=listen, daemon=True).start()
    try:
        while (request := requests.get()) is not None:
            command, tasks = request["command"], request["tasks"]
            variables = without_executor_env(request["variables"], context)
            context.setJobDescription(request["title"])
            try:
                context.parallelize(tasks, len(tasks)).foreach(functools.partial(run_task, command, variables))
                reply = {}
            except Py4JError as error:
                reply = failure(error)
            channel.sendall(f"{json.dumps(reply)}\n".encode())
    finally:
        context.stop()


if __name__ == "__main__":
    main()
