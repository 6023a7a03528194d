"""As much of a rosbridge server as the companion uses, since Debian has none. The topics and
messages on its far side are a real ROS 1's, which refuses a wrong field or type.
"""

import asyncio
import json

import genpy
import rospy
import websockets


def to_json(value):
    if isinstance(value, genpy.Time):
        return {"secs": value.secs, "nsecs": value.nsecs}
    if isinstance(value, genpy.Message):
        return {name: to_json(getattr(value, name)) for name in value.__slots__}
    return [to_json(item) for item in value] if isinstance(value, list | tuple) else value


def fill(message, fields):
    for name, value in fields.items():
        if isinstance(value, dict):
            fill(getattr(message, name), value)
        else:
            setattr(message, name, value)
    return message


async def attend(socket):
    loop, publishers, subscribers = asyncio.get_running_loop(), {}, {}

    def forward(message, topic):
        text = json.dumps({"op": "publish", "topic": topic, "msg": to_json(message)})
        asyncio.run_coroutine_threadsafe(socket.send(text), loop)

    try:
        async for text in socket:
            request = json.loads(text)
            topic = request.get("topic")
            kind = "type" in request and genpy.message.get_message_class(request["type"])
            match request["op"]:
                case "advertise":
                    publishers[topic] = rospy.Publisher(topic, kind, queue_size=10)
                case "publish":
                    publishers[topic].publish(fill(publishers[topic].data_class(), request["msg"]))
                case "subscribe":
                    subscribers[topic] = rospy.Subscriber(
                        topic, kind, forward, topic, tcp_nodelay=True
                    )
                case "unsubscribe":
                    subscribers.pop(topic).unregister()
                case "call_service":
                    topics, types = zip(*rospy.get_master().getTopicTypes()[2], strict=True)
                    values = {"topics": topics, "types": types}
                    await socket.send(json.dumps({"op": "service_response", "values": values}))
    except websockets.ConnectionClosed:
        pass
    finally:
        for end in [*publishers.values(), *subscribers.values()]:
            end.unregister()


async def main():
    async with websockets.serve(attend, "127.0.0.1", 9090):
        await asyncio.Future()


rospy.init_node("bridge", disable_signals=True)
asyncio.run(main())
