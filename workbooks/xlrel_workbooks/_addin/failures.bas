Attribute VB_Name = "xlrel"
' Written by xlrel, and replaced whenever it registers its functions.
' Turns a failure in Python into a real Excel error, and remembers its cause for XLREL_WHY.
Option Explicit
Option Private Module

Private Const MARK As String = "$mark"

Private causes As Collection

' A call has returned. Inside an array, Python spells each error as a marked text.
Public Function XlrelResult(ByVal result As Variant) As Variant
    Dim r As Long, c As Long
    If XlrelRank(result) = 1 Then
        For c = LBound(result) To UBound(result)
            If XlrelIsMarked(result(c)) Then
                result(c) = XlrelError(Mid$(result(c), Len(MARK) + 1), 0, c - LBound(result))
            End If
        Next c
    ElseIf XlrelRank(result) = 2 Then
        For r = LBound(result, 1) To UBound(result, 1)
            For c = LBound(result, 2) To UBound(result, 2)
                If XlrelIsMarked(result(r, c)) Then
                    result(r, c) = XlrelError(Mid$(result(r, c), Len(MARK) + 1), _
                        r - LBound(result, 1), c - LBound(result, 2))
                End If
            Next c
        Next r
    End If
    XlrelResult = result
End Function

' A call has raised. Our own failures start with their code; anything else is a fault of the set-up.
Public Function XlrelFailure(ByVal failure As String) As Variant
    If Left$(failure, 1) <> "#" Then failure = "#VALUE! " & XlrelOffline(failure)
    XlrelFailure = XlrelError(failure, 0, 0)
End Function

' The argument of XLREL_WHY, with each error whose cause is known replaced by a marked text.
Public Function XlrelRecall(ByVal source As Variant) As Variant
    Dim grid() As Variant, r As Long, c As Long
    If Not IsObject(source) Then
        XlrelRecall = source
        If IsError(source) And Not IsMissing(source) Then
            XlrelRecall = XlrelRemembered(Application.Caller, source)
        End If
        Exit Function
    End If
    ReDim grid(0 To source.Rows.Count - 1, 0 To source.Columns.Count - 1)
    For r = 0 To UBound(grid, 1)
        For c = 0 To UBound(grid, 2)
            grid(r, c) = source.Cells(r + 1, c + 1).Value2
            If IsError(grid(r, c)) Then
                grid(r, c) = XlrelRemembered(source.Cells(r + 1, c + 1), grid(r, c))
            End If
        Next c
    Next r
    XlrelRecall = grid
End Function

' XLREL_WHY matters most when Python cannot start, so then it answers from here.
Public Function XlrelOffline(ByVal description As String) As String
    description = Replace(Replace(description, vbCr, ""), vbLf, " ")
    XlrelOffline = Left$("Python did not answer; run xlrel doctor. " & description, 255)
End Function

Private Function XlrelRemembered(ByVal cell As Variant, ByVal shown As Variant) As Variant
    Dim entry As Variant
    XlrelRemembered = shown
    On Error GoTo unknown
    entry = causes.Item(XlrelKey(cell, 0, 0))
    ' The cell may have been edited since. A cell that is spilled into has no formula of its own.
    If cell.Formula = entry(1) Or cell.Formula = "" Then
        If CStr(XlrelCode(entry(0))) = CStr(shown) Then XlrelRemembered = MARK & entry(0)
    End If
unknown:
End Function

Private Function XlrelError(ByVal failure As String, ByVal down As Long, ByVal across As Long) As Variant
    Dim key As String
    XlrelError = XlrelCode(failure)
    On Error Resume Next
    key = XlrelKey(Application.Caller, down, across)
    If causes Is Nothing Then Set causes = New Collection
    causes.Remove key
    causes.Add Array(failure, Application.Caller.Cells(1, 1).Formula), key
End Function

Private Function XlrelKey(ByVal cell As Variant, ByVal down As Long, ByVal across As Long) As String
    XlrelKey = cell.Worksheet.Parent.Name & "|" & cell.Worksheet.Name & "|" & _
        (cell.Row + down) & "|" & (cell.Column + across)
End Function

Private Function XlrelCode(ByVal failure As String) As Variant
    Select Case Split(failure, " ")(0)
$cases
        Case Else: XlrelCode = CVErr(2015)
    End Select
End Function

Private Function XlrelIsMarked(ByVal item As Variant) As Boolean
    If VarType(item) = vbString Then XlrelIsMarked = (Left$(item, Len(MARK) + 1) = MARK & "#")
End Function

Private Function XlrelRank(ByRef values As Variant) As Long
    Dim last As Long
    If Not IsArray(values) Then Exit Function
    XlrelRank = 1
    On Error GoTo done
    last = UBound(values, 2)
    XlrelRank = 2
done:
End Function
