"""Decorators that turn one definition into a method of both clients, each with its own types.

decorator       the definition gives    Client         AsyncClient
call            a Call[T]               T              a coroutine of T
listing         a Pages[T]              Iterator[T]    AsyncIterator[T]
subscription    a Place[M]              Subscription   AsyncSubscription
"""

from __future__ import annotations

from collections.abc import AsyncIterator, Callable, Coroutine, Iterator
from functools import wraps
from inspect import iscoroutinefunction, signature
from typing import TYPE_CHECKING, Any, Concatenate, Generic, ParamSpec, overload

from steadytrack.exchange import Call, T
from steadytrack.resuming import Message, Place

if TYPE_CHECKING:
    from steadytrack.asynchronous import AsyncClient, AsyncSubscription
    from steadytrack.synchronous import Client, Subscription

P = ParamSpec("P")
# From a cursor to that page's items and the next cursor.
Pages = Callable[[str | None], Call[tuple[list[T], str | None]]]


class Method:
    """Each client class is given `plain` or `awaited` in this one's place, as a true function."""

    def __init__(
        self, source: Callable[..., Any], plain: Callable[..., Any], awaited: Callable[..., Any]
    ) -> None:
        self._source = source
        self._plain, self._awaited = plain, awaited

    def function_for(self, client: Any) -> Callable[..., Any]:
        function: Any = self._awaited if iscoroutinefunction(client._run) else self._plain
        whole = signature(self._source)
        function.__signature__ = whole.replace(return_annotation=whole.empty)
        return wraps(self._source)(function)


class call(Method, Generic[P, T]):
    def __init__(self, source: Callable[Concatenate[Any, P], Call[T]]) -> None:
        def plain(client: Any, /, *args: P.args, **kwargs: P.kwargs) -> Any:
            return client._run(source(client, *args, **kwargs))

        async def awaited(client: Any, /, *args: P.args, **kwargs: P.kwargs) -> Any:
            return await client._run(source(client, *args, **kwargs))

        super().__init__(source, plain, awaited)

    if TYPE_CHECKING:

        @overload
        def __get__(self, client: Client, owner: Any) -> Callable[P, T]: ...
        @overload
        def __get__(
            self, client: AsyncClient, owner: Any
        ) -> Callable[P, Coroutine[Any, Any, T]]: ...
        @overload
        def __get__(self, client: None, owner: Any) -> Callable[..., Any]: ...
        def __get__(self, client: Any, owner: Any) -> Any: ...


class listing(Method, Generic[P, T]):
    def __init__(self, source: Callable[Concatenate[Any, P], Pages[T]]) -> None:
        def plain(client: Any, /, *args: P.args, **kwargs: P.kwargs) -> Iterator[T]:
            pages, cursor = source(client, *args, **kwargs), None
            while True:
                page, cursor = client._run(pages(cursor))
                yield from page
                if cursor is None:
                    return

        async def awaited(client: Any, /, *args: P.args, **kwargs: P.kwargs) -> AsyncIterator[T]:
            pages, cursor = source(client, *args, **kwargs), None
            while True:
                page, cursor = await client._run(pages(cursor))
                for item in page:
                    yield item
                if cursor is None:
                    return

        super().__init__(source, plain, awaited)

    if TYPE_CHECKING:

        @overload
        def __get__(self, client: Client, owner: Any) -> Callable[P, Iterator[T]]: ...
        @overload
        def __get__(self, client: AsyncClient, owner: Any) -> Callable[P, AsyncIterator[T]]: ...
        @overload
        def __get__(self, client: None, owner: Any) -> Callable[..., Any]: ...
        def __get__(self, client: Any, owner: Any) -> Any: ...


class subscription(Method, Generic[P, Message]):
    def __init__(self, source: Callable[Concatenate[Any, P], Place[Message]]) -> None:
        def either(client: Any, /, *args: P.args, **kwargs: P.kwargs) -> Any:
            return client._follow(source(client, *args, **kwargs))

        super().__init__(source, either, either)

    if TYPE_CHECKING:

        @overload
        def __get__(self, client: Client, owner: Any) -> Callable[P, Subscription[Message]]: ...
        @overload
        def __get__(
            self, client: AsyncClient, owner: Any
        ) -> Callable[P, AsyncSubscription[Message]]: ...
        @overload
        def __get__(self, client: None, owner: Any) -> Callable[..., Any]: ...
        def __get__(self, client: Any, owner: Any) -> Any: ...
