"""The frames of a running solve, on their way to the maps.

Sending a map its content again takes a rerun of the whole page. So frames travel in the small fragment that shows a
job's progress, as a script that broadcasts them to this visitor's maps (assets/live.js).
"""

from typing import Any

import streamlit as st

from siteline.scenarios import layer_of, unit_of, without_coordinates
from siteline_ui.live import LiveFrames
from siteline_ui.map.content import frame_content, layer_content
from siteline_ui.map.packing import as_script_text
from siteline_ui.workspace import Workspace

# One message repeats the newest frames, so nothing needs acknowledging. Of large demand it has only the newest.
_MOST_FRAMES, _MOST_CELLS = 12, 60_000


def live_content(space: Workspace, task: str, part: str = "") -> dict[str, Any]:
    """For a map that is to show this part of a task's frames."""
    job = space.jobs.get(task)
    return {"live": {"task": task, "part": part, "id": job.live.id if job and job.live else None}}


def send_frames(space: Workspace, task: str, live: LiveFrames) -> None:
    """A message that is the same as the last is not run again by the browser."""
    demand = layer_of(live.scenario, "demand")
    parts = live.newest(min(max(_MOST_CELLS // max(len(demand), 1), 1), _MOST_FRAMES))
    if not parts or without_coordinates(live.scenario):
        return
    message = {
        "id": live.id,
        "task": task,
        "unitSize": space.units.size(unit_of(live.scenario, live.request.travel)),
        "demand": layer_content(demand)["id"],
        "existing": len(layer_of(live.scenario, "existing")) - live.request.close,
        "parts": {
            part: [frame_content(frame) | {"number": number} for number, frame in frames]
            for part, frames in parts.items()
        },
    }
    script = (
        f"window.sitelineLive = JSON.parse({as_script_text(message)});"
        f"const channel = new BroadcastChannel('siteline {space.channel}');"
        "channel.postMessage({ live: sitelineLive }); channel.close();"
    )
    with st.container(key="unseen-frames"):
        st.html(f"<script>{{ {script} }}</script>", unsafe_allow_javascript=True)
